real(c_double) function cost(n, x, data) bind(c)
    use iso_c_binding
    implicit none
    integer(c_size_t), value :: n
    real(c_double), intent(in) :: x(3, n/3)
    type(c_ptr), value :: data
    real(c_double) :: r
    integer :: i, j

    cost = 0
    do i = 2, size(x, 2)
        do j = 1, i - 1
            r = norm2(x(:, i) - x(:, j))
            cost = cost + 4 * (r**(-12) - r**(-6))
        end do
    end do
end function
